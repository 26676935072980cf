"""The proven optimum: `driver` sorts a table of channel entries, `screen` and `kernel` sift it."""
