"""Walls, rooms and a camera that films them: campaigns with known answers."""
