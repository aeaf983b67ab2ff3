"""The dam as it is built, and the norm and the river works that go with it."""
