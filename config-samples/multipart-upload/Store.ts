import { createHash } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { type Message, message, type MultipartFile, type MultiValueMap } from 'si-run';

export class Store {
  folder = '';

  async keep(form: MultiValueMap<string | MultipartFile>): Promise<Message> {
    const uploads = (form.get('file') ?? []).filter((part) => typeof part !== 'string');
    if (uploads.length === 0) return message({ error: 'Send a file in the field "file".' }, { http_statusCode: 400 });
    await mkdir(this.folder, { recursive: true });
    const files = [];
    for (const upload of uploads) {
      const hash = createHash('sha256');
      for await (const chunk of upload.getInputStream()) hash.update(chunk as Buffer);
      const sha256 = hash.digest('hex');
      await upload.transferTo(path.join(this.folder, sha256));
      files.push({ name: upload.originalFilename, size: upload.size, sha256 });
    }
    return message({ owner: form.getFirst('owner'), files }, { http_statusCode: 201 });
  }
}
