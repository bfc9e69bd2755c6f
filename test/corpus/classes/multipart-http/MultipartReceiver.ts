import type { MultipartFile, MultiValueMap } from 'si-run';

export class MultipartReceiver {
  receive(form: MultiValueMap<string | MultipartFile>): void {
    for (const [name, parts] of form) {
      for (const part of parts) {
        console.log(`${name}: ${typeof part === 'string' ? part : `${part.originalFilename}, ${part.size} bytes`}`);
      }
    }
  }
}
