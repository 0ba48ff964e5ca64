"""Shards, arrays, hashes, and the bytes of stored files."""
