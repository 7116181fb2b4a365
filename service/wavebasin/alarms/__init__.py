"""Alarms: what raises them, their life cycle, and how they reach people and the wavemaker.

`rules`, `validity` and `builtin` judge results and the service, and tell the `board`. It keeps
each alarm's state. `outbox` sends new alarms to people, and `interlock` answers control software.
"""
