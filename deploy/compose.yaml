# This file has not been run: no Docker engine was available to test it.
# Put your studies in deploy/studies, set COOKIE_SECRET, and run: docker compose up --build
x-replica: &replica
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  command: ["--studies", "/studies", "--read-only", "--base-path", "modalsplit"]
  environment:
    STREAMLIT_SERVER_COOKIE_SECRET: ${COOKIE_SECRET:?set it to a long random text}
  volumes: ["./studies:/studies:ro"]
  restart: unless-stopped

services:
  replica1: *replica
  replica2: *replica
  proxy:
    image: nginx:stable
    depends_on: [replica1, replica2]
    ports: ["8080:8080"]
    volumes: ["./nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    restart: unless-stopped
