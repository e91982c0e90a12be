"""CRIE-46-2015: firm contracts and firm rights."""
