# Settings for the demo server; docs/settings.md describes every key.
#
#   export SHOP_TOKEN=$(openssl rand -hex 16)
#   cargo run -p rpc-examples -- --config examples/settings.yaml

path: /api
references: true
allow_origins:
  - http://localhost:5173

limits:
  max_request_size: 1 MiB
  max_batch_len: 100
  timeout: 10s

callbacks:
  origins:
    - http://127.0.0.1:9000

security:
  # Calls need a token. Reading the documents, by GET, does not.
  protected_methods: [POST]
  token_key_in_header: Ufo-RPC-Token
  clients_tokens:
    - token: ${SHOP_TOKEN}
      name: shop
      scopes: [admin]

callables:
  - name: server.version
    callable: version
  - name: catalogue
    callable: Products::list
