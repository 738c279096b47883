"""Methods that play the token game in search of a witness."""
