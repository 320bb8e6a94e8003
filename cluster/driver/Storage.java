package textml;

import java.io.IOException;
import java.util.List;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;

/** Answers Go's requests for files from Hadoop's file systems, on the driver and in tasks. */
public final class Storage {
    private final Configuration conf;
    private final Path base;
    private String openName;
    private FSDataInputStream open;

    /** Names without a scheme are resolved against base, the driver's working folder. */
    public Storage(Configuration conf, Path base) {
        this.conf = conf;
        this.base = base;
    }

    public Path path(String name) {
        boolean isUrl = name.matches("(?s)[A-Za-z][A-Za-z0-9+.-]*:/.*");
        return new Path(base, isUrl ? new Path(name) : new Path((String) null, (String) null, name));
    }

    /** Local files are used without Hadoop's checksum files, as textml uses them on one machine. */
    public FileSystem system(Path path) throws IOException {
        FileSystem system = path.getFileSystem(conf);
        return system instanceof LocalFileSystem ? ((LocalFileSystem) system).getRaw() : system;
    }

    public List answer(byte[][] request) throws IOException {
        String op = Wire.text(request[0]);
        String name = Wire.text(request[1]);
        if (op.equals("read")) {
            return Wire.of("ok", read(name, Wire.number(request[2]), (int) Wire.number(request[3])));
        }
        close();
        Path path = path(name);
        FileSystem system = system(path);
        if (op.equals("stat")) {
            return describe(new FileStatus[] {system.getFileStatus(path)}, false);
        } else if (op.equals("list")) {
            return describe(system.listStatus(path), false);
        } else if (op.equals("glob")) {
            FileStatus[] matches = system.globStatus(path);
            return describe(matches == null ? new FileStatus[0] : matches, true);
        } else if (op.equals("remove")) {
            if (!system.delete(path, true)) {
                throw Failure.of("cannot remove " + path);
            }
            return Wire.of("ok");
        }
        Path local = new Path(new java.io.File(Wire.text(request[2])).toURI());
        if (op.equals("download")) {
            FileUtil.copy(system, path, system(local), local, false, conf);
        } else if (op.equals("upload")) {
            upload(local, system, path);
        } else {
            throw Failure.of("unknown request " + op);
        }
        return Wire.of("ok");
    }

    private static List describe(FileStatus[] files, boolean wholePaths) {
        List reply = Wire.of("ok");
        for (FileStatus file : files) {
            reply.add(wholePaths ? file.getPath().toString() : file.getPath().getName());
            reply.add(Long.valueOf(file.isDirectory() ? -1L : file.getLen()));
            reply.add(Long.valueOf(file.getModificationTime()));
        }
        return reply;
    }

    /** Keeps the stream open, so that reading on costs an object store no new request. */
    private byte[] read(String name, long offset, int length) throws IOException {
        if (!name.equals(openName)) {
            close();
            Path path = path(name);
            open = system(path).open(path);
            openName = name;
        }
        if (open.getPos() != offset) {
            open.seek(offset);
        }
        byte[] data = new byte[length];
        open.readFully(data);
        return data;
    }

    /** Copies to a hidden name first, so that a failure leaves what was at path. */
    private void upload(Path local, FileSystem system, Path path) throws IOException {
        Path fresh = new Path(path.getParent(), ".textml-" + UUID.randomUUID());
        Path old = fresh.suffix(".old");
        try {
            FileUtil.copy(system(local), local, system, fresh, false, conf);
            boolean replaces = system.exists(path);
            if (replaces && !system.rename(path, old)) {
                throw Failure.of("cannot replace " + path);
            }
            if (!system.rename(fresh, path)) {
                throw Failure.of("cannot write " + path + (replaces && !system.rename(old, path) ? "; what it held is at " + old : ""));
            }
            system.delete(old, true);
        } finally {
            system.delete(fresh, true);
        }
    }

    public void close() throws IOException {
        FSDataInputStream stream = open;
        open = null;
        openName = null;
        if (stream != null) {
            stream.close();
        }
    }
}
