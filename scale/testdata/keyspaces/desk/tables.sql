CREATE TABLE agents (
  org_id BIGINT NOT NULL,
  id BIGINT NOT NULL,
  name VARCHAR(40) NOT NULL,
  PRIMARY KEY (org_id, id)
);

CREATE TABLE tickets (
  org_id BIGINT NOT NULL,
  id BIGINT NOT NULL,
  agent_id BIGINT,
  subject VARCHAR(60) NOT NULL,
  code VARCHAR(8) COLLATE utf8mb4_bin,
  state ENUM('open', 'held', 'done') NOT NULL DEFAULT 'open',
  cost DECIMAL(12,2),
  weight FLOAT DEFAULT 0.5,
  serial BIGINT,
  opened DATETIME(3),
  seen TIMESTAMP NULL,
  extra JSON,
  PRIMARY KEY (org_id, id),
  KEY by_opened (opened),
  CONSTRAINT handled_by FOREIGN KEY (org_id, agent_id) REFERENCES agents (org_id, id) ON DELETE CASCADE,
  CONSTRAINT not_negative CHECK (cost >= 0)
);
