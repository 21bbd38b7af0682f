"""Events as flat records: their validation, their stored encoding, their names and their corrections."""
