"""Where every reader ends: flat records become a batch of events, prices and rejects."""
