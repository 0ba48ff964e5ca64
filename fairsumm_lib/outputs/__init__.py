"""What each stage hands on. A stage knows the earlier ones only through these classes."""
