"""Gap followers between the constant gap and the elastic optimum."""
