"""The many fine clusters that the paper's methods spread their picks over."""
