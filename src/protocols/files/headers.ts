import { JavaType } from '../../expression/index.js';

export const FileHeaders = JavaType.of('org.springframework.integration.file.FileHeaders', {
  PREFIX: 'file_',
  FILENAME: 'file_name',
  RELATIVE_PATH: 'file_relativePath',
  ORIGINAL_FILE: 'file_originalFile',
  REMOTE_DIRECTORY: 'file_remoteDirectory',
  REMOTE_FILE: 'file_remoteFile',
  REMOTE_FILE_INFO: 'file_remoteFileInfo',
  REMOTE_HOST_PORT: 'file_remoteHostPort',
  RENAME_TO: 'file_renameTo',
  SET_MODIFIED: 'file_setModified',
  MARKER: 'file_marker',
  LINE_COUNT: 'file_lineCount',
});
