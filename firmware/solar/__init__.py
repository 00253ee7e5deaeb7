"""A pack that runs a solar light. A bench loads none of this."""
