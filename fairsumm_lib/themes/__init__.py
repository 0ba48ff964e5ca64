"""The few broad themes that readers see: finding, coding, heading and counting."""
