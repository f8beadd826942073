from ..desktop.conftest import new_user, user

__all__ = ["new_user", "user"]
