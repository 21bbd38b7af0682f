"""The figures of bonds and of profiles."""
