"""Routes, errors, settings, the command line and the viewer."""
