health: /health
compression: true
security:
  clients_tokens:
    - token: ${STAFF_TOKEN}
      name: front-desk
      scopes: [staff]
app:
  listen: ${LISTEN:-127.0.0.1:8080}
  database: ${DATABASE:-library.db}
