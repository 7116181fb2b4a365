"""The data that the layers share."""
