"""Hold'em endgames as games in sequence form, and their float64 evaluation."""
