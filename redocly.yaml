extends:
  - recommended-strict
rules:
  # The project has no licence yet.
  info-license: off
  # Most routes describe their refusals under "default".
  operation-4xx-response: off
