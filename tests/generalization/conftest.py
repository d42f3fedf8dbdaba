from tests.servers import serve_graph

__all__ = ["serve_graph"]
