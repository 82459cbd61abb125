/** Runs a statement on a driver's connection, and calls `callback` as the driver's callback API does: from its socket. */
export function queryWithCallback(connection, callback) {
  return new Promise<void>((resolve, reject) => {
    connection.query('SELECT 1', (error) => {
      callback();
      if (error) reject(error);
      else resolve();
    });
  });
}
