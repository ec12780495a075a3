INSERT INTO customers VALUES
  (1, 'Harbour Bakery', 'Bergen'),
  (2, 'Café Zaunkönig', 'Graz'),
  (3, 'North Pier Books', 'Leith');

INSERT INTO orders VALUES
  (1, 1, 'paid', 184.20, '2026-01-12 08:15:00'),
  (2, 1, 'paid', 36.10, '2026-02-03 10:40:00'),
  (3, 2, 'paid', 250.00, '2026-02-17 14:05:00'),
  (4, 2, 'open', 99.95, '2026-03-01 09:00:00'),
  (5, 3, 'paid', 12.50, '2025-12-30 16:30:00'),
  (6, 3, 'open', 410.75, '2026-03-04 11:20:00');
