"""Every write. An action takes keyword arguments, checks the actor's rights, runs in one
transaction, and records who, when, why, before and after."""
