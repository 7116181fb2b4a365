"""One reader for each file format. Each gives tables, and decides nothing about their meaning."""
