# A finished job stays on its machine until the next machine is ready for it.
flow: blocking
