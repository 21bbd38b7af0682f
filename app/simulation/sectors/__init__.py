"""The simulated bonds that are not corporate, each sector from a random stream of its own."""
