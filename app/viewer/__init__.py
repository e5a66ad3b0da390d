"""The viewer: static pages that use only the public API."""

from app.viewer.routes import router

__all__ = ["router"]
