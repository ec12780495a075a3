INSERT INTO agents (org_id, id, name) VALUES (1, 1, 'Ines'), (1, 2, 'omar'), (4, 1, 'INÉS'), (4, 2, 'Zed'), (2, 1, 'Omar ');
INSERT INTO tickets (org_id, id, agent_id, subject, code, state, cost, weight, serial, opened, seen, extra) VALUES
  (1, 1, 1, 'printer', 'a', 'open', 10.01, 0.1, 9007199254740993, '2030-01-05 08:00:00.250', '2030-01-05 08:00:00', '{"n": 10}'),
  (1, 2, 2, 'Éclair', 'B', 'done', 0.10, 1.2345678, 9223372036854775807, '2030-02-01', NULL, '{"n": 2.5}'),
  (1, 3, NULL, 'zebra', 'a ', 'held', NULL, NULL, -3, NULL, NULL, NULL),
  (2, 1, 1, 'badge', NULL, 'done', 7.00, 16777216, 7, '2029-12-31 23:59:59.999', '2030-06-01 00:00:00', '{"n": "x"}'),
  (4, 1, 1, 'Printer', 'A', 'held', 3.33, 0.2, 9007199254740992, '2030-01-05 08:00:00.251', '2029-01-01 00:00:00', '{"n": 9}'),
  (4, 2, 2, 'eclair', 'a  ', 'open', 100.00, 1.2345679, 9223372036854775807, '2030-02-01', NULL, '{"n": 10.0}'),
  (4, 3, 1, 'Apple', 'b', 'done', 0.10, 3, 10, '2031-07-07', NULL, '{"n": [1]}'),
  (4, 4, NULL, 'straße', 'é', 'open', 2.50, -1, NULL, NULL, NULL, '{"n": null}');
