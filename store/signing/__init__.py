"""Ed25519 keys, and the signatures that records carry."""
