"""Proofs of signs and identities. A prover that finds no proof says so; it never guesses."""
