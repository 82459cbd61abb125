import { randomUUID } from 'node:crypto';
import { mkdir, open, realpath, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ignore } from '@oncommit/resilience/internal';

/** A file that appears whole or not at all: it is written to a temporary file in the same folder, and then renamed. */
export class AtomicFile {
  private writing: Promise<void> | undefined;

  private constructor(
    private readonly path: string,
    private readonly draft: string,
    private readonly handle: FileHandle,
  ) {}

  /** A file that is replaced keeps its permissions, and the links that point to it. */
  static async create(target: string): Promise<AtomicFile> {
    const path = await realpath(target).catch(() => target);
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile())
      throw new TypeError(`${target} is not a regular file, so it cannot be replaced.`);
    await mkdir(dirname(path), { recursive: true });
    const draft = join(dirname(path), `.oncommit-${randomUUID()}.tmp`);
    const handle = await open(draft, 'wx', existing?.mode);
    // The umask may have cleared some of the mode's bits. A failure is ignored, since some file systems have no permissions.
    if (existing) await handle.chmod(existing.mode).catch(ignore);
    return new AtomicFile(path, draft, handle);
  }

  /** Waits only for the write before this one, so that the disk works while the next text is made. */
  async append(text: string): Promise<void> {
    await this.writing;
    this.writing = this.handle.writeFile(text);
    this.writing.catch(ignore);
  }

  async publish(): Promise<void> {
    await this.writing;
    await this.handle.sync();
    await this.handle.close();
    await rename(this.draft, this.path);
    // Makes the rename outlast a power cut, where a directory can be synced.
    await syncDirectory(dirname(this.path)).catch(ignore);
  }

  async discard(): Promise<void> {
    await this.handle.close().catch(ignore);
    await rm(this.draft, { force: true }).catch(ignore);
  }
}

async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path);
  try {
    await directory.sync();
  } finally {
    await directory.close();
  }
}
