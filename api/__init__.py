"""The REST API: serializers and endpoints over the actions, with no rules of its own."""
