"""Alerts: what the service sees change, kept in order beside the log, and sent to webhooks and exchanges."""
