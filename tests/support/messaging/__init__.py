"""What the tests of feeds and alerts talk to: a RabbitMQ broker and a receiver of webhooks."""
