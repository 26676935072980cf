"""Files: boards, saved antennas, and what full-wave tools export."""
