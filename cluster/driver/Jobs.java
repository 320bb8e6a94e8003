package textml;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkExecutorInfo;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.StorageLevels;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.util.CollectionAccumulator;
import org.apache.spark.util.SerializableConfiguration;

/** Turns Go's requests into Spark jobs. */
public final class Jobs {
    /** How many results one task merges, and the most that reach the driver. */
    private static final int FAN_IN = 8;
    /** How many batches of rows the driver holds at once. */
    private static final int PAGE = 32;

    private final JavaSparkContext spark;
    private final String platform;
    private final Configuration conf;
    private final Broadcast sharedConf;
    private final Path base;
    private final Storage storage;
    private final Map held = new HashMap();

    public Jobs(JavaSparkContext spark, String platform) throws IOException {
        this.spark = spark;
        this.platform = platform;
        conf = spark.hadoopConfiguration();
        sharedConf = spark.broadcast(new SerializableConfiguration(conf));
        base = FileSystem.get(conf).getWorkingDirectory();
        storage = new Storage(conf, base);
    }

    public List answer(byte[][] request) throws Exception {
        String op = Wire.text(request[0]);
        List reply = Wire.of("ok");
        if (op.equals("cores")) {
            reply.add(spark.defaultParallelism());
            reply.add(Long.valueOf(Runtime.getRuntime().maxMemory()));
        } else if (op.equals("job")) {
            byte[][] inputs = unpack(request[2]);
            CollectionAccumulator notes = spark.sc().collectionAccumulator();
            JavaRDD output = through(spark.parallelize(Arrays.asList((Object[]) inputs), inputs.length), request[1], notes);
            List results = finish(output, unpack(request[3]));
            // A task that ran twice left its note twice, and Go keeps one for each input.
            List noted = notes.value();
            reply.add(Integer.valueOf(noted.size()));
            reply.addAll(noted);
            reply.addAll(results);
        } else if (op.equals("page")) {
            JavaRDD pages = ((JavaRDD[]) held.get(Wire.text(request[1])))[1];
            reply.addAll(pages.collectPartitions(new int[] {(int) Wire.number(request[2])})[0]);
        } else if (op.equals("release")) {
            ((JavaRDD[]) held.remove(Wire.text(request[1])))[0].unpersist(false);
        } else {
            return storage.answer(request);
        }
        return reply;
    }

    private static byte[][] unpack(byte[] message) throws IOException {
        return Wire.read(new DataInputStream(new ByteArrayInputStream(message)));
    }

    private JavaRDD through(JavaRDD inputs, byte[] job, CollectionAccumulator notes) {
        return inputs.mapPartitions(new Task(sharedConf, base.toString(), platform, spark.broadcast(job), notes));
    }

    /** Does what a job's last step says with the workers' output. */
    private List finish(JavaRDD output, byte[][] step) throws Exception {
        String op = Wire.text(step[0]);
        if (op.equals("merge")) {
            while (output.getNumPartitions() > FAN_IN) {
                output = through(Groups.ofPartitions(output, FAN_IN), step[1], null);
            }
            return output.collect();
        } else if (op.equals("collect")) {
            return output.collect();
        } else if (op.equals("save")) {
            save(output, storage.path(Wire.text(step[1])), Wire.text(step[2]));
            return new ArrayList();
        }
        boolean kept = false;
        output.persist(op.equals("hold") ? StorageLevels.DISK_ONLY : StorageLevels.MEMORY_AND_DISK);
        try {
            long batches = output.count();
            if (batches == 0) {
                return new ArrayList();
            } else if (op.equals("logistic")) {
                return Trainer.logistic(output, unpack(step[1]), Wire.number(step[2]));
            } else if (op.equals("word2vec")) {
                return Trainer.word2vec(output, unpack(step[1]));
            }
            if (batches <= PAGE) {
                List all = Wire.of("all");
                all.addAll(output.collect());
                return all;
            }
            JavaRDD pages = Groups.ofElements(output, batches, PAGE);
            String name = String.valueOf(output.id());
            held.put(name, new JavaRDD[] {output, pages});
            kept = true;
            return Wire.of("pages", name, Integer.valueOf(pages.getNumPartitions()));
        } finally {
            if (!kept) {
                output.unpersist(false);
            }
        }
    }

    /** Writes a new folder, or leaves none. */
    private void save(JavaRDD output, Path folder, String extension) throws IOException {
        FileSystem system = storage.system(folder);
        if (system.exists(folder) && (!system.getFileStatus(folder).isDirectory() || system.listStatus(folder).length > 0 || !system.delete(folder, false))) {
            throw Failure.of(folder + " already exists");
        }
        boolean saved = false;
        try {
            PartFiles.save(output, conf, folder, extension);
            saved = true;
        } catch (org.apache.hadoop.mapred.FileAlreadyExistsException e) {
            saved = true; // someone else made it just now, and it is theirs
            throw e;
        } finally {
            if (!saved) {
                awaitTasks();
                system.delete(folder, true);
            }
        }
    }

    /** Gives the tasks of a failed job some seconds to end, lest they make the folder again. */
    private void awaitTasks() {
        for (int tries = 0, running = 1; running > 0 && tries < 50; tries++) {
            Threads.pause();
            running = 0;
            for (SparkExecutorInfo executor : spark.sc().statusTracker().getExecutorInfos()) {
                running += executor.numRunningTasks();
            }
        }
    }
}
