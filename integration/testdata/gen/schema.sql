CREATE TABLE kinds (
  id INT PRIMARY KEY, i8 TINYINT NOT NULL, u8 TINYINT UNSIGNED NOT NULL, i16 SMALLINT NOT NULL, i24 MEDIUMINT NOT NULL,
  u24 MEDIUMINT UNSIGNED NOT NULL, u64 BIGINT UNSIGNED NOT NULL, y YEAR NOT NULL, yes BOOLEAN NOT NULL, one BIT(1) NOT NULL, bits BIT(9) NOT NULL,
  exact DECIMAL(30, 2) NOT NULL, f FLOAT NOT NULL, d DOUBLE NOT NULL, word VARCHAR(9), raw VARBINARY(9), facts JSON,
  day DATE NOT NULL, at DATETIME, span TIME NOT NULL, place POINT,
  blood ENUM('a:b', 'A+', 'A-', '', 'it''s', '中', '1.5', '15', 'x y', 'x_y') NOT NULL, marks SET('red', 'green', 'a\\b') NOT NULL
) COMMENT 'first\n+build ignore\n*/ //go:embed x';
INSERT INTO kinds VALUES (1, 0, 0, 0, 0, 0, 0, 2020, 1, 1, 1, 0, 0, 0, NULL, NULL, NULL, '2020-01-01', NULL, '01:00', NULL, 'A-', 'red,a\\b');

CREATE TABLE orders (
  `as` INT COMMENT 'a\r\n//go:generate rm\0', source INT, `table` ENUM('a'), `row` SET('a'), status ENUM('paid', 'Table'), a_b INT, aB INT,
  type INT, `func` INT, `-` INT, `a,b` INT, `q"``\` INT, `1` INT, `_` INT, `价格` INT, `é` INT, `ß` INT, `line
break` INT, err INT, `%d` INT, `Ａ` INT);
CREATE TABLE orders_row (id INT);
CREATE TABLE orders_table (id INT);
CREATE TABLE orders_status (id INT);
CREATE TABLE orders_status_enum_paid (id INT);
CREATE TABLE Orders (id INT);
CREATE TABLE catalog (id INT);
CREATE TABLE x_test (id INT);
CREATE TABLE x_linux (id INT);
CREATE TABLE x (id INT);
CREATE TABLE _x (id INT);
CREATE TABLE `1` (id INT);
CREATE TABLE x1 (id INT);
CREATE TABLE `订单` (id INT);
CREATE TABLE `a.b@c` (id INT);
CREATE TABLE `$` (id INT);
CREATE TABLE `time` (id INT);
CREATE VIEW `range` AS SELECT COUNT(*), MAX(blood) FROM kinds;
