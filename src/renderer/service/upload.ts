import { ask, command, desktop } from './client.ts';

/** As base64, well within the server's limit on a message. */
const PIECE_BYTES = 512 * 1024;

function base64Of(piece: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^.*base64,/, ''));
    reader.onerror = () => reject(new Error('It cannot be read. If it is a folder, add it by its path.'));
    reader.readAsDataURL(piece);
  });
}

/** Where the host finds a dropped file. A browser has to send it there first, and `signal` ends that. */
export async function pathOfDropped(
  file: File,
  onProgress: (share: number) => void,
  signal: AbortSignal,
): Promise<string> {
  const own = desktop?.pathOf(file);
  if (own) return own;
  const begun = await ask('beginUpload', { name: file.name });
  if ('error' in begun) throw new Error(begun.error);
  const path = begun.result;
  try {
    for (let sent = 0; sent < file.size; sent += PIECE_BYTES) {
      onProgress(sent / file.size);
      const reply = await ask('upload', { path, base64: await base64Of(file.slice(sent, sent + PIECE_BYTES)) });
      if ('error' in reply) throw new Error(reply.error);
      signal.throwIfAborted();
    }
    return path;
  } catch (error) {
    await command('discardUpload', { path });
    throw error;
  }
}
