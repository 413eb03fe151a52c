# A stack for trials on one machine. OpenSearch, Dashboards and Kafka ask for no password, so every port is bound to loopback.
# docs/deployment.md says how to start it.

services:
  flint:
    build: .
    command: ["run", "--config", "/data/deploy/compose.conf"]
    environment:
      FLINT_TOKEN: ${FLINT_TOKEN:?Set FLINT_TOKEN to a secret of your choice}
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a secret of your choice}
      OPENSEARCH_URL: http://opensearch:9200
      KAFKA_BROKERS: kafka:19092
    ports: ["127.0.0.1:8470:8470"]
    volumes:
      - flint:/var/lib/flint
      - ./config:/data/config:ro
      - ./deploy:/data/deploy:ro
    restart: unless-stopped
    # Time for the jobs to finish their batches. A kill loses nothing, but repeats them.
    stop_grace_period: 1m
    depends_on:
      opensearch: { condition: service_healthy }
      postgres: { condition: service_healthy }
      orders: { condition: service_completed_successfully }

  opensearch:
    image: opensearchproject/opensearch:2.19.1
    environment:
      discovery.type: single-node
      DISABLE_INSTALL_DEMO_CONFIG: "true"
      DISABLE_SECURITY_PLUGIN: "true"
      OPENSEARCH_JAVA_OPTS: -Xms1g -Xmx1g
    ulimits:
      nofile: { soft: 65536, hard: 65536 }
    ports: ["127.0.0.1:9200:9200"]
    volumes: ["opensearch:/usr/share/opensearch/data"]
    healthcheck:
      test: ["CMD", "curl", "--fail", "--silent", "http://localhost:9200/_cluster/health?wait_for_status=yellow"]
      interval: 5s
      retries: 60

  dashboards:
    image: opensearchproject/opensearch-dashboards:2.19.1
    environment:
      OPENSEARCH_HOSTS: '["http://opensearch:9200"]'
      DISABLE_SECURITY_DASHBOARDS_PLUGIN: "true"
    ports: ["127.0.0.1:5601:5601"]
    depends_on:
      opensearch: { condition: service_healthy }

  kafka:
    image: apache/kafka:3.9.1
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # Containers reach the broker as kafka:19092, and programs on the host as localhost:9092.
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://localhost:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: ["CMD", "/opt/kafka/bin/kafka-topics.sh", "--bootstrap-server", "kafka:19092", "--list"]
      interval: 10s
      retries: 30

  # Creates the topic that config/kafka.conf reads, and exits.
  orders:
    image: apache/kafka:3.9.1
    command: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --create --if-not-exists --topic orders
    depends_on:
      kafka: { condition: service_healthy }

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: flint
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a secret of your choice}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the server that runs during the first setup answers on its socket only.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "flint"]
      interval: 5s
      retries: 30

volumes:
  flint:
  opensearch:
  kafka:
  postgres:
