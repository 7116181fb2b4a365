"""This package separates two regular wave trains that run at once (Bonnefoy 2010, 6).

Each train is fitted like a regular wave. The waves that their interaction makes are measured too.
"""
