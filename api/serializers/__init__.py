"""What requests and responses hold. The same classes validate them and make the OpenAPI schema."""
