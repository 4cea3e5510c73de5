"""The typed schema with its units and checks, and its composition from YAML."""
