"""The field's lists and codes: ratings, identifiers, countries, currencies and classifications."""
