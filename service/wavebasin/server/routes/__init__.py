"""The HTTP routes. Each parses a request, calls the service and shapes the answer."""
