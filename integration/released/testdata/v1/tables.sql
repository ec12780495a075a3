CREATE TABLE `user` (
  `user_id` bigint NOT NULL,
  `username` varchar(128) NOT NULL,
  `super` tinyint NOT NULL DEFAULT FALSE,
  `read_all` tinyint NOT NULL DEFAULT FALSE,
  `write_all` tinyint NOT NULL DEFAULT FALSE,
  `email` mediumtext,
  `email2` mediumtext,
  `info` mediumtext,
  `first` char(64),
  `middle` char(64),
  `last` char(64),
  `employer` char(64),
  `title` char(64),
  `center` char(16),
  `phone` char(16),
  PRIMARY KEY (`user_id`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `group` (
  `parent_id` bigint,
  `group_id` bigint NOT NULL,
  `alias_id` bigint,
  `name` char(32) NOT NULL,
  `label` char(64) NOT NULL,
  `desc` mediumtext,
  `priority` int NOT NULL,
  `face` tinyint NOT NULL DEFAULT TRUE,
  `wall` tinyint NOT NULL DEFAULT TRUE,
  PRIMARY KEY (`group_id`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `database` (
  `parent_group_id` bigint,
  `parent_database_id` bigint,
  `database_id` bigint NOT NULL,
  `clone_to` bigint,
  `name` char(32) NOT NULL,
  `label` char(64) NOT NULL,
  `version` int NOT NULL,
  `priority` int NOT NULL,
  `format` mediumtext,
  `file_format` mediumtext,
  `singular` char(32),
  `plural` char(32),
  `order` json,
  `indexes` json,
  `partition` json,
  `desc` mediumtext,
  `locked` tinyint NOT NULL DEFAULT FALSE,
  `backup` tinyint NOT NULL DEFAULT FALSE,
  `dynamic` tinyint NOT NULL DEFAULT FALSE,
  `event` tinyint NOT NULL DEFAULT FALSE,
  `face` tinyint NOT NULL DEFAULT TRUE,
  `file` tinyint NOT NULL DEFAULT FALSE,
  `keyless` tinyint NOT NULL DEFAULT FALSE,
  `link` tinyint NOT NULL DEFAULT FALSE,
  `lock` tinyint NOT NULL DEFAULT FALSE,
  `log` tinyint NOT NULL DEFAULT FALSE,
  `notify` tinyint NOT NULL DEFAULT FALSE,
  `sign` tinyint NOT NULL DEFAULT FALSE,
  `subscribe` tinyint NOT NULL DEFAULT FALSE,
  `tag` tinyint NOT NULL DEFAULT FALSE,
  `track` tinyint NOT NULL DEFAULT FALSE,
  `trash` tinyint NOT NULL DEFAULT FALSE,
  `wall` tinyint NOT NULL DEFAULT FALSE,
  PRIMARY KEY (`database_id`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `field` (
  `database_id` bigint NOT NULL,
  `field_id` bigint NOT NULL,
  `ref` char(32),
  `name` char(32) NOT NULL,
  `ord` int NOT NULL,
  `label` char(64) NOT NULL,
  `type` char(64) NOT NULL,
  `key` tinyint NOT NULL DEFAULT FALSE,
  `nul` tinyint NOT NULL DEFAULT FALSE,
  `strict` tinyint NOT NULL DEFAULT FALSE,
  `lock` tinyint NOT NULL DEFAULT FALSE,
  `any` tinyint NOT NULL DEFAULT TRUE,
  `options` json,
  `format` char(32),
  `meas` char(32),
  `unit` char(32),
  `desc` mediumtext,
  `def` mediumtext,
  PRIMARY KEY (`database_id`, `field_id`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `blob` (
  `database_id` bigint NOT NULL,
  `blob_id` bigint NOT NULL,
  `ord` int NOT NULL,
  `name` char(32) NOT NULL,
  `label` char(64) NOT NULL,
  `nul` tinyint NOT NULL DEFAULT FALSE,
  `lock` tinyint NOT NULL DEFAULT FALSE,
  `desc` mediumtext,
  PRIMARY KEY (`database_id`, `blob_id`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `lines` (
  `id` int NOT NULL AUTO_INCREMENT,
  `tenant` int NOT NULL,
  `name` varchar(30) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `tenant` (`tenant`, `name`(20))
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `ships` (
  `id` bigint NOT NULL,
  `line_id` int NOT NULL,
  `name` varchar(30) NOT NULL,
  `kind` varchar(10) NOT NULL,
  `tons` decimal(20,2) NOT NULL DEFAULT 0,
  `built` date,
  `specs` json,
  PRIMARY KEY (`id`),
  FOREIGN KEY (`line_id`) REFERENCES `lines` (`id`) ON DELETE CASCADE,
  CONSTRAINT `afloat` CHECK (`tons` >= 0)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `port_berth` (
  `record_id` bigint NOT NULL AUTO_INCREMENT,
  `version` int NOT NULL DEFAULT 0,
  `insert_id` bigint,
  `insert_at` bigint,
  `insert_by` bigint,
  `update_id` bigint,
  `update_at` bigint,
  `update_by` bigint,
  `trash_id` bigint,
  `trash_at` bigint,
  `trash_by` bigint,
  `restore_id` bigint,
  `restore_at` bigint,
  `restore_by` bigint,
  `tags` mediumtext NOT NULL DEFAULT (';'),
  `tags_add` mediumtext,
  `tags_remove` mediumtext,
  `code` varchar(8) NOT NULL,
  `depth_m` double,
  `use` varchar(12) NOT NULL DEFAULT 'cargo',
  `dredged` bigint,
  `chart_version` int,
  `chart_size` bigint,
  `chart_md5` char(32),
  `chart_type` char(64),
  `chart_update` tinyint,
  `chart_object_id` char(16),
  PRIMARY KEY (`record_id`),
  UNIQUE KEY `code` (`code`),
  KEY `depth_m` (`depth_m`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `port_berth_trash` (
  `record_id` bigint NOT NULL,
  `version` int NOT NULL DEFAULT 0,
  `insert_id` bigint,
  `insert_at` bigint,
  `insert_by` bigint,
  `update_id` bigint,
  `update_at` bigint,
  `update_by` bigint,
  `trash_id` bigint,
  `trash_at` bigint,
  `trash_by` bigint,
  `restore_id` bigint,
  `restore_at` bigint,
  `restore_by` bigint,
  `tags` mediumtext NOT NULL DEFAULT (';'),
  `tags_add` mediumtext,
  `tags_remove` mediumtext,
  `code` varchar(8) NOT NULL,
  `depth_m` double,
  `use` varchar(12) NOT NULL DEFAULT 'cargo',
  `dredged` bigint,
  `chart_version` int,
  `chart_size` bigint,
  `chart_md5` char(32),
  `chart_type` char(64),
  `chart_update` tinyint,
  `chart_object_id` char(16),
  PRIMARY KEY (`record_id`),
  KEY `depth_m` (`depth_m`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `port_berth_log` (
  `log_id` bigint NOT NULL AUTO_INCREMENT,
  `user_id` bigint,
  `timestamp` bigint NOT NULL,
  `desc` mediumtext,
  PRIMARY KEY (`log_id`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE TABLE `port_berth_log_edit` (
  `log_id` bigint NOT NULL,
  `edit_id` bigint NOT NULL AUTO_INCREMENT,
  `record_id` bigint,
  `field_id` bigint,
  `blob_id` bigint,
  `insert` tinyint NOT NULL DEFAULT FALSE,
  `delete` tinyint NOT NULL DEFAULT FALSE,
  `trash` tinyint NOT NULL DEFAULT FALSE,
  `restore` tinyint NOT NULL DEFAULT FALSE,
  `dispose` tinyint NOT NULL DEFAULT FALSE,
  `file` tinyint NOT NULL DEFAULT FALSE,
  `tag` tinyint NOT NULL DEFAULT FALSE,
  `old` mediumtext,
  `new` mediumtext,
  PRIMARY KEY (`edit_id`)
) ENGINE InnoDB CHARSET utf8mb4;
CREATE FUNCTION IF NOT EXISTS `voyages_next_value`() RETURNS BIGINT NOT DETERMINISTIC READS SQL DATA
BEGIN
  DECLARE n BIGINT;
  INSERT INTO `voyages` VALUES (NULL);
  SET n = LAST_INSERT_ID();
  DELETE FROM `voyages` WHERE drawn = n;
  RETURN 100 + (n - 1) * 10;
END;
CREATE TABLE `voyages` (
  `drawn` bigint NOT NULL AUTO_INCREMENT,
  PRIMARY KEY (`drawn`)
) ENGINE InnoDB CHARSET utf8mb4 COMMENT 'exprsql sequence from 100 by 10';
INSERT INTO `lines` VALUES (1, 7, 'Aurora'), (2, 7, 'Boreal'), (3, 8, 'Other');
INSERT INTO `ships` VALUES
  (1, 1, 'Vega', 'ferry', 123456789012345678.25, '2019-05-01', '{"decks": [3, 7]}'),
  (2, 1, 'Nudge', 'tug', 300.50, NULL, '{"decks": [1]}'), (3, 3, 'Hidden', 'tug', 1, NULL, NULL);
INSERT INTO `port_berth` (`code`, `depth_m`, `insert_at`, `insert_id`, `version`) VALUES ('A1', 8, 0, 0, 0);
DO `voyages_next_value`();
