"""Who may reach the server: host names, tokens, TLS and the listening socket."""
