"""Writing certificates, and checking them. See docs/certificates.md."""
