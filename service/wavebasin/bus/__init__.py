"""ZeroMQ messages between the processes."""
