"""Alarm rules, their life cycle and notifications."""
