export class BaseFtpTest {
  static get LOCAL_FTP_TEMP_DIR(): string | undefined {
    return process.env.SAMPLE_FTP_TEMP_DIR;
  }
}
