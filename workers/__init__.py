"""The job, the store and its key layout, the queue, and the supervision of worker processes."""
